# A loop again, with how it depends on the radar's calibration. All of a session's loops share an error of calibration, so a
# back end that makes it a variable can take each loop at its own, smaller covariance. Others need only LoopConstraint.

LoopConstraint loop

# Whether the user added it, so that it is beyond doubt.
bool by_hand

# Empty if unknown, or 74 numbers in the loop's axes. First the covariance that the loop would have under an exact
# calibration: xx, xy, xyaw, yy, yyaw and yawyaw. Then 34 for the match and 34 for the query:
#   1 if the end has a calibration, and otherwise 0
#   the radar's velocity in its own frame: x, y and yaw
#   the calibration: the mount's x, y and yaw, the time offset and the Doppler coefficient
#   the covariance of those five: 25 numbers, row by row
float64[] calibration
