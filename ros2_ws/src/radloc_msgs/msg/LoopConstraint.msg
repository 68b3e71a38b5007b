# An edge of the pose graph between two visits to one place.
# It may be published again: ignore a pair of match and query that you already have.
# It may be withdrawn: a subscriber must also follow LoopStatus.
#
# The pose is that of the newer keyframe (query) in the frame of the older one (match):
#
#     T_query = T_match * pose
#
# That is GTSAM's BetweenFactor(match, query, pose) and g2o's "EDGE_SE2 match query". Both frames are the odometry's
# child frame: x forward, y left, yaw anticlockwise, in metres and radians. If that frame has y right and z down
# (the node's z_down), so has this pose.
#
# Example. At the match, the vehicle is at (100, 50) and heads along +y, so its yaw is 90 degrees. It comes back in the
# opposite lane, and at the query it is at (96, 51) with a yaw of -90 degrees. That is 1 m ahead of where it was and
# 4 m to the left, facing the other way:
#
#     position (1, 4, 0), orientation (x 0, y 0, z 1, w 0)

# The stamp is query.stamp. The frame is the odometry's child frame.
std_msgs/Header header

KeyframeId match
KeyframeId query

# The covariance is row by row in the order x, y, z, roll, pitch, yaw, along the axes of the match's frame.
# GTSAM and g2o want it along the query's axes: turn it back by the pose's yaw.
# The loops of one revisit share scans and calibration, so their errors are correlated: a dozen are not a dozen times as sure.
# A radar does not measure z, roll or pitch. They are 0 with a variance of 1e4, so the matrix can be inverted.
geometry_msgs/PoseWithCovariance pose

# The height of the phase-correlation peak, in standard deviations of the correlation. Higher is more certain.
float32 score
