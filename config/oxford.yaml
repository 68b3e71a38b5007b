# Oxford Radar RobotCar: a Navtech CTS350-X with 3768 bins.
# 'radloc config' describes every parameter.
/**:
  ros__parameters:
    sensor: oxford

    # A scan is named for its first spoke.
    # The preset has this, and the times in a row header overrule it. Set here, it would overrule them.
    # stamp_at: start

    # The preset has the dataset page's 0.0438 m. The dataset's SDK uses this, and so may odometry that was built on it.
    # range_resolution: 0.0432

    # The dataset's own frames, and CFEAR's odometry on it, have y right and z down.
    # z_down: true
