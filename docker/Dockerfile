# From the root of the checkout: docker build -f docker/Dockerfile --build-arg ROS_DISTRO=jazzy -t radloc .
ARG ROS_DISTRO=humble

FROM ros:${ROS_DISTRO}-ros-base AS build
# Ubuntu 22.04 has .NET 10 only as a backport.
RUN apt-get update \
    && if ! apt-cache show dotnet-sdk-10.0 >/dev/null 2>&1; then \
        apt-get install --yes --no-install-recommends gpg-agent software-properties-common \
        && add-apt-repository --yes ppa:dotnet/backports; \
    fi \
    && apt-get install --yes --no-install-recommends dotnet-sdk-10.0
COPY . /src
RUN . "/opt/ros/${ROS_DISTRO}/setup.sh" && /src/docker/build /opt/radloc /tmp/build

FROM ros:${ROS_DISTRO}-ros-core
# Ubuntu 24.04 comes with a user 1000, and 22.04 does not.
RUN apt-get update \
    && apt-get install --yes --no-install-recommends libatomic1 libdrm2 libgtk-3-0 "ros-${ROS_DISTRO}-bond" \
        "ros-${ROS_DISTRO}-rmw-cyclonedds-cpp" "ros-${ROS_DISTRO}-rosbag2" "ros-${ROS_DISTRO}-rosbag2-storage-mcap" \
        "ros-${ROS_DISTRO}-tf2-msgs" \
    && rm -rf /var/lib/apt/lists/* \
    && { getent passwd 1000 || useradd --create-home --uid 1000 radloc; } \
    && install --directory --owner 1000 /maps
COPY --from=build /opt/radloc /opt/radloc
USER 1000
WORKDIR /maps
# A native library that does not load fails the build, not the first scan.
RUN /opt/radloc/entrypoint radloc simulate --to 20 --out /tmp/check/drive \
    && /opt/radloc/entrypoint radloc run /tmp/check/drive --map /tmp/check/map.db --out /tmp/check/run \
    && rm -r /tmp/check
# With the host's network, Fast DDS would also count on the host's shared memory, and no message would arrive.
ENV FASTDDS_BUILTIN_TRANSPORTS=UDPv4
ENTRYPOINT ["/opt/radloc/entrypoint"]
CMD ["radloc", "node"]
