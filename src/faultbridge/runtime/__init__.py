"""What every job needs: errors, files, limits, progress and the worker process."""
