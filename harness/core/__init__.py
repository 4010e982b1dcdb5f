"""What a plugin author subclasses or calls: components, parameters, specs, hooks and errors."""
