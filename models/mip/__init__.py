"""The Pyomo model, and its solution by HiGHS with lazy hypercube evaluation."""
