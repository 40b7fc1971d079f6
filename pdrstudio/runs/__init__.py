"""From files to stored results, for one walk or many."""
