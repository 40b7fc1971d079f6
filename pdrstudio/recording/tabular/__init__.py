"""Reads sensor streams from any table, by inferring what each column is and its unit."""
