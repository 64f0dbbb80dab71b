"""What every layer needs: errors, atomic files, options, progress and parallel work."""
