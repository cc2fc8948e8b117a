"""What `import symopt` offers: each call reads, runs a method, verifies, and wraps the result."""
