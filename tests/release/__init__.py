"""What commits 9ca8439 and fef6fe5 released. Later commits may add to it, but not remove or rename.

When one of these tests fails, change the code: users still have the old programs and data.
"""
