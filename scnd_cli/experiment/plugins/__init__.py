"""Users' own methods, generators and problems: Python files, packages and programs."""
