"""What traceroute and its kin write. Nothing here sends a packet or looks up a name.

The parsers are our own. jc's drops the stars, runs a file's traces together and reads no mtr, and RIPE's own library
is not needed for four keys of JSON.
"""
