"""The certificate checker, which imports no method, and the floating-point cross-checks."""
