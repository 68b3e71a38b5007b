# MulRan: 3360 bins of 0.0596 m, as 'polar' or 'polar_oxford_form'.
# The dataset's players publish on /radar/polar, and the bags that they save have /Navtech/Polar.
# 'radloc config' describes every parameter.
/**:
  ros__parameters:
    sensor: mulran

    # A scan is named for its last spoke.
    # The preset has this, and the times in a row header overrule it. Set here, it would overrule them.
    # stamp_at: end

    # For odometry of the vehicle's base, such as global_pose.csv. Radar odometry needs no mount.
    # mount: [1.50, -0.04, 0.0157]
