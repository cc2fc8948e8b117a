"""Methods that iterate: Newton, steepest descent, the barrier method, MINLP decompositions."""
