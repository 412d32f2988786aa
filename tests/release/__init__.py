"""What commits 9ca8439, fef6fe5 and 377cfa8 released. Later ones may add, but not remove or rename.

When one of these tests fails, change the code: users still have the old programs and data.
"""
