"""``python -m landpest``, for machines where the script folder is not on the path."""

from landpest.cli import main

if __name__ == "__main__":
    main()
