# From the root of the checkout: docker build -f docker/Dockerfile -t radloc .
FROM ros:humble-ros-base AS build
RUN apt-get update \
    && apt-get install --yes --no-install-recommends gpg-agent software-properties-common \
    && add-apt-repository --yes ppa:dotnet/backports \
    && apt-get install --yes --no-install-recommends dotnet-sdk-10.0
COPY . /src
RUN . /opt/ros/humble/setup.sh && /src/docker/build /opt/radloc /tmp/build

FROM ros:humble-ros-core
RUN apt-get update \
    && apt-get install --yes --no-install-recommends \
        libatomic1 libgtk-3-0 ros-humble-rmw-cyclonedds-cpp ros-humble-rosbag2 ros-humble-rosbag2-storage-mcap \
    && rm -rf /var/lib/apt/lists/* \
    && useradd --create-home --uid 1000 radloc \
    && install --directory --owner radloc /maps
COPY --from=build /opt/radloc /opt/radloc
USER 1000
WORKDIR /maps
# So that 'ros2 param' works in the container: the Cyclone transport answers only Cyclone clients.
ENV RMW_IMPLEMENTATION=rmw_cyclonedds_cpp
ENTRYPOINT ["/opt/radloc/entrypoint"]
CMD ["radloc", "node"]
