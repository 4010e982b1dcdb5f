"""What the user sees: tables and pictures, for the terminal, a page or another program."""
