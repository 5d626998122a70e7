# Fits lowdown's output to a terminal.

# Tells man that the page has tables.
1i '\\" t
# No hyphens inside names, and no stretched lines inside narrow cells.
/^\.TH /a .nh\n.ad l
# A terminal has no typewriter font to set code apart.
s/\\fC/\\fB/g
s/\\f(CB/\\fB/g
# The last column of a table takes the width that the others leave.
s/^tab(|) expand allbox;$/tab(|) allbox;/
s/^\(\([lcr] \)*l\)\.$/\1x./
