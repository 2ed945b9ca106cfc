"""The tables and experiments of Toro-Díaz, Mayorga, Chanta and McLay (2013), done again."""
