// A ROS 2 peer on Fast DDS that shares no code with RadLoc. Its message layouts are written from the .msg files.
//
//   peer DOMAIN WIDTH HEIGHT < readings
//
// Each reading is a letter and a 64-bit stamp: 'S' with the pixels of a scan, or 'O' with x, y and yaw as doubles.
// It publishes them, the odometry big-endian. It prints a line for each loop constraint that it receives,
// and ends when its input does. It logs each service that comes or goes, and each participant that says goodbye.

#include <chrono>
#include <cmath>
#include <cstdio>
#include <functional>
#include <thread>

#include <fastcdr/Cdr.h>
#include <fastdds/dds/domain/DomainParticipant.hpp>
#include <fastdds/dds/domain/DomainParticipantFactory.hpp>
#include <fastdds/dds/domain/DomainParticipantListener.hpp>
#include <fastdds/dds/publisher/DataWriter.hpp>
#include <fastdds/dds/publisher/Publisher.hpp>
#include <fastdds/dds/subscriber/DataReader.hpp>
#include <fastdds/dds/subscriber/SampleInfo.hpp>
#include <fastdds/dds/subscriber/Subscriber.hpp>
#include <fastdds/rtps/transport/UDPv4TransportDescriptor.h>

using namespace eprosima::fastdds::dds;
using namespace std::chrono_literals;
using eprosima::fastcdr::Cdr;
namespace rtps = eprosima::fastrtps::rtps;

// A sample is the function that writes or reads its fields.
using Fields = std::function<void(Cdr&)>;

struct RosType : TopicDataType
{
    Cdr::Endianness order;

    RosType(const char* name, uint32_t most_bytes, Cdr::Endianness order) : order(order)
    {
        setName(name);
        m_typeSize = most_bytes;
        m_isGetKeyDefined = false;
        auto_fill_type_information(false);
        auto_fill_type_object(false);
    }

    bool serialize(void* fields, rtps::SerializedPayload_t* payload) override
    {
        eprosima::fastcdr::FastBuffer buffer(reinterpret_cast<char*>(payload->data), payload->max_size);
        Cdr cdr(buffer, order, Cdr::DDS_CDR);
        cdr.serialize_encapsulation();
        (*static_cast<Fields*>(fields))(cdr);
        payload->length = cdr.getSerializedDataLength();
        return true;
    }

    bool deserialize(rtps::SerializedPayload_t* payload, void* fields) override
    {
        eprosima::fastcdr::FastBuffer buffer(reinterpret_cast<char*>(payload->data), payload->length);
        Cdr cdr(buffer, Cdr::DEFAULT_ENDIAN, Cdr::DDS_CDR);
        cdr.read_encapsulation();
        (*static_cast<Fields*>(fields))(cdr);
        return true;
    }

    std::function<uint32_t()> getSerializedSizeProvider(void*) override { return [this] { return m_typeSize; }; }
    void* createData() override { return new Fields; }
    void deleteData(void* fields) override { delete static_cast<Fields*>(fields); }
    bool getKey(void*, rtps::InstanceHandle_t*, bool) override { return false; }
};

static void write_header(Cdr& cdr, int64_t ns, const std::string& frame)
{
    cdr << int32_t(ns / 1000000000) << uint32_t(ns % 1000000000) << frame;
}

static long long read_stamp(Cdr& cdr)
{
    int32_t sec;
    uint32_t nanosec;
    cdr >> sec >> nanosec;
    return sec * 1000000000LL + nanosec;
}

static long long read_keyframe_stamp(Cdr& cdr)
{
    std::array<uint8_t, 16> session;
    uint32_t index;
    cdr >> session >> index;
    return read_stamp(cdr);
}

struct LoopPrinter : DataReaderListener
{
    void on_data_available(DataReader* reader) override
    {
        Fields print = [](Cdr& cdr)
        {
            std::string frame;
            std::array<double, 7> pose;
            std::array<double, 36> covariance;
            float score;
            read_stamp(cdr);
            cdr >> frame;
            long long match = read_keyframe_stamp(cdr);
            long long query = read_keyframe_stamp(cdr);
            cdr >> pose >> covariance >> score;
            std::printf("%s %lld %lld %.17g %.17g %.17g %.17g %.9g\n", frame.c_str(), match, query,
                        pose[0], pose[1], 2 * std::atan2(pose[5], pose[6]), covariance[35], score);
            std::fflush(stdout);
        };
        for (SampleInfo info; reader->take_next_sample(&print, &info) == ReturnCode_t::RETCODE_OK;) {}
    }
};

struct GraphLogger : DomainParticipantListener
{
    void on_subscriber_discovery(DomainParticipant*, rtps::ReaderDiscoveryInfo&& reader) override
    {
        std::string name = reader.info.topicName().to_string();
        bool is_gone = reader.status == rtps::ReaderDiscoveryInfo::REMOVED_READER;
        if (name.rfind("rq/", 0) == 0) std::fprintf(stderr, "%s %s\n", is_gone ? "withdrawn" : "offered", name.c_str());
    }

    void on_participant_discovery(DomainParticipant*, rtps::ParticipantDiscoveryInfo&& other) override
    {
        if (other.status == rtps::ParticipantDiscoveryInfo::REMOVED_PARTICIPANT)
            std::fprintf(stderr, "a participant said goodbye\n");
    }
};

static DomainParticipant* join_on_loopback(int domain)
{
    auto udp = std::make_shared<eprosima::fastdds::rtps::UDPv4TransportDescriptor>();
    udp->interfaceWhiteList = {"127.0.0.1"};
    udp->maxInitialPeersRange = 16;
    rtps::Locator_t loopback;
    rtps::IPLocator::setIPv4(loopback, "127.0.0.1");

    DomainParticipantQos qos;
    qos.transport().use_builtin_transports = false;
    qos.transport().user_transports = {udp};
    // Naming a unicast locator turns multicast off.
    qos.wire_protocol().builtin.metatrafficUnicastLocatorList.push_back(loopback);
    qos.wire_protocol().builtin.initialPeersList.push_back(loopback);
    return DomainParticipantFactory::get_instance()->create_participant(domain, qos, new GraphLogger, StatusMask::none());
}

static Topic* topic(DomainParticipant* participant, const char* name, const char* type, uint32_t most_bytes,
                    Cdr::Endianness order = Cdr::LITTLE_ENDIANNESS)
{
    TypeSupport(new RosType(type, most_bytes, order)).register_type(participant);
    return participant->create_topic(name, type, TOPIC_QOS_DEFAULT);
}

static DataWriter* matched_writer(Publisher* publisher, Topic* topic)
{
    DataWriterQos qos;
    qos.reliability().kind = RELIABLE_RELIABILITY_QOS;
    qos.history().kind = KEEP_ALL_HISTORY_QOS;
    qos.resource_limits().allocated_samples = 1;
    qos.reliable_writer_qos().times.heartbeatPeriod = {0, 20000000};
    qos.data_sharing().off();
    DataWriter* writer = publisher->create_datawriter(topic, qos);
    for (PublicationMatchedStatus status; writer->get_publication_matched_status(status), status.current_count == 0;)
        std::this_thread::sleep_for(20ms);
    return writer;
}

template <typename T> static bool read_input(T* values, size_t count = 1) { return std::fread(values, sizeof(T), count, stdin) == count; }

int main(int, char** argv)
{
    uint32_t width = std::stoul(argv[2]), height = std::stoul(argv[3]);
    DomainParticipant* participant = join_on_loopback(std::stoi(argv[1]));

    LoopPrinter printer;
    DataReaderQos latched;
    latched.reliability().kind = RELIABLE_RELIABILITY_QOS;
    latched.durability().kind = TRANSIENT_LOCAL_DURABILITY_QOS;
    latched.history().kind = KEEP_ALL_HISTORY_QOS;
    participant->create_subscriber(SUBSCRIBER_QOS_DEFAULT)->create_datareader(
        topic(participant, "rt/radloc/loops", "radloc_msgs::msg::dds_::LoopConstraint_", 1024), latched, &printer);

    Publisher* publisher = participant->create_publisher(PUBLISHER_QOS_DEFAULT);
    DataWriter* scans = matched_writer(
        publisher, topic(participant, "rt/radar/polar", "sensor_msgs::msg::dds_::Image_", width * height + 128));
    DataWriter* odometry = matched_writer(
        publisher, topic(participant, "rt/odom", "nav_msgs::msg::dds_::Odometry_", 1024, Cdr::BIG_ENDIANNESS));

    char kind;
    int64_t ns;
    std::vector<uint8_t> pixels(width * height);
    double pose[3];
    Fields image = [&](Cdr& cdr)
    {
        write_header(cdr, ns, "radar");
        cdr << height << width << std::string("mono8") << uint8_t(0) << width << pixels;
    };
    Fields planar = [&](Cdr& cdr)
    {
        write_header(cdr, ns, "odom");
        cdr << std::string("base_link") << std::array<double, 7>{pose[0], pose[1], 0, 0, 0, std::sin(pose[2] / 2), std::cos(pose[2] / 2)}
            << std::array<double, 36 + 6 + 36>{};
    };

    while (read_input(&kind) && read_input(&ns))
    {
        bool is_scan = kind == 'S';
        DataWriter* writer = is_scan ? scans : odometry;
        if (!(is_scan ? read_input(pixels.data(), pixels.size()) : read_input(pose, 3)) || !writer->write(is_scan ? &image : &planar)) return 1;
        if (is_scan && writer->wait_for_acknowledgments({60, 0}) != ReturnCode_t::RETCODE_OK) return 1;
    }
    participant->delete_contained_entities();
    DomainParticipantFactory::get_instance()->delete_participant(participant);
}
