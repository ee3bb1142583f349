"""The tabs in the middle of the window. They show a Scene and change nothing themselves."""
