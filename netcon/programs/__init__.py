"""One script a program, and the monitor that starts them."""
