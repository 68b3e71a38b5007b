# How much the sender has of a session, whoever drove it. A robot sends some of these each second.
uint8[16] session
uint32 keyframes

# Of the session's fixes, and the loops whose query is in it. The upper half rises with every change. The lower is a hash.
uint64 digest
