"""Small supports for the other folders: checks of arguments, compiling, logging and progress."""
