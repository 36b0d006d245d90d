"""What traceroute and its kin write, in a module for each tool. Nothing here sends a packet or looks up a name.

A reader turns text into `Probing`s, and `collecting.py` turns those into traces. The parsers are our own: jc's drops
the stars, runs a file's traces together and reads no mtr, and RIPE's library is not needed for four keys of JSON.
"""
