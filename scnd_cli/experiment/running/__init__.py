"""From jobs to checked runs, each in a supervised process."""
