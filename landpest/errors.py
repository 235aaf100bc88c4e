"""The errors that landpest raises. A message says which file or value, what is wrong, and what to do."""


class LandpestError(Exception):
    """A failure that is not the input's fault, such as a full disk. The command line exits with 1."""


class InputError(LandpestError):
    """One or more problems with the user's files, settings or arguments. The command line exits with 2."""

    def __init__(self, *problems: str) -> None:
        super().__init__(*problems)
        self.problems = problems

    def __str__(self) -> str:
        if len(self.problems) == 1:
            return self.problems[0]
        return f"{len(self.problems)} problems:" + "".join(f"\n- {problem}" for problem in self.problems)
