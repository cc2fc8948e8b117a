"""Jobs for workers, in a module that a fresh interpreter can import."""

import os
import threading

from symopt._model.errors import InputError


def offer_and_hang(budget):
    budget.offer(os.getpid())
    return sum(range(10**15))  # one call into C, which no signal handler interrupts


def refuse(budget):
    raise InputError("refused")


def fail_with_what_cannot_be_sent(budget):
    raise TypeError("lazy", lambda: None)


def offer_and_interrupt(budget):
    budget.offer(threading.get_ident())
    raise KeyboardInterrupt
