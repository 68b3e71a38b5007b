# An edge that is believed, as odometry is: T_end = T_start * pose, in the frames of LoopConstraint.
KeyframeId start
KeyframeId end

# x, y, yaw.
float64[3] pose

# The upper triangle, row by row, along the axes of the start's frame.
float64[6] covariance
