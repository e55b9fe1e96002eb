"""The search for a method's options. It makes no runs itself, and only judges stored ones."""
