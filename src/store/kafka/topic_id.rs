//! A topic's id, which changes when the topic is deleted and created again.
//!
//! librdkafka goes on reading such a topic from the old offset without a word. It has a call that
//! gives the id, but the rdkafka crate does not wrap it.

use std::ffi::CString;

use rdkafka::bindings as native;
use rdkafka::client::{Client, ClientContext};

use super::client::PATIENCE;

/// `None` if the topic does not exist or no broker answers. Brokers before Kafka 2.8 give zero.
#[expect(unsafe_code, reason = "the call has no safe wrapper")]
pub fn topic_id<C: ClientContext>(client: &Client<C>, topic: &str) -> Option<[i64; 2]> {
    let name = CString::new(topic).ok()?;
    // SAFETY: the client and the name outlive the calls. Each object that is made here is destroyed
    // once, after its last use. What the event lends is checked for null and read before it goes.
    unsafe {
        let topics = native::rd_kafka_TopicCollection_of_topic_names([name.as_ptr()].as_mut_ptr(), 1);
        let queue = native::rd_kafka_queue_new(client.native_ptr());
        native::rd_kafka_DescribeTopics(client.native_ptr(), topics, std::ptr::null(), queue);
        let event = native::rd_kafka_queue_poll(queue, PATIENCE.as_millis() as i32);
        let mut id = None;
        if !event.is_null() {
            let (result, mut count) = (native::rd_kafka_event_DescribeTopics_result(event), 0);
            if !result.is_null() && native::rd_kafka_event_error(event) as i32 == 0 {
                let described = native::rd_kafka_DescribeTopics_result_topics(result, &raw mut count);
                if count == 1 && native::rd_kafka_TopicDescription_error(*described).is_null() {
                    let uuid = native::rd_kafka_TopicDescription_topic_id(*described);
                    id = Some([
                        native::rd_kafka_Uuid_most_significant_bits(uuid),
                        native::rd_kafka_Uuid_least_significant_bits(uuid),
                    ]);
                }
            }
            native::rd_kafka_event_destroy(event);
        }
        native::rd_kafka_queue_destroy(queue);
        native::rd_kafka_TopicCollection_destroy(topics);
        id
    }
}
