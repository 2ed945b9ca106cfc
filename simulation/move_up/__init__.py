"""Move-up: the units that are free keep the top of a ranked list of posts filled.

1. The closest free unit goes to a call, from wherever it is.
2. Each unit starts at its own site. A free unit has one post, which it fills from the moment that
   it sets off. On the way it is at the zone nearest to its point on the straight line.
3. With k units free, the first k entries are wanted, and a post's units fill its entries from the
   top. A wanted entry that is not filled is a hole. A unit is spare if its post has more units
   than wanted entries.
4. A unit that clears or comes on duty takes a waiting call. Otherwise it goes to the nearest hole,
   the higher of two as near, or to its own site if there is none.
5. After that, and after a free unit is sent or goes off duty, up to `moves` idle moves follow. Each
   fills the highest hole that a spare unit may fill, with the closest such unit.
6. A unit that goes off duty drives back to its own site.

All the clearings and changes of shift in one instant happen together, and before its calls. So a
crew that relieves another causes no idle move. Ties go to the lower unit or zone.
"""
