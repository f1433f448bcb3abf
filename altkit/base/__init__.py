"""What every other folder uses: errors, checks of arguments, arrays and text."""
