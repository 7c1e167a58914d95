"""Writes messages.json with Confluent's own serializers, which share no code with outbreakd.

Needs: pip install 'confluent-kafka[avro,protobuf,schemaregistry]' grpcio-tools googleapis-common-protos
"""

import importlib
import json
import subprocess
import sys
import sysconfig
import tempfile
from datetime import UTC, date, datetime
from decimal import Decimal
from pathlib import Path

from confluent_kafka.schema_registry import SchemaRegistryClient, header_schema_id_serializer
from confluent_kafka.schema_registry.avro import AvroSerializer
from confluent_kafka.schema_registry.protobuf import ProtobufSerializer
from confluent_kafka.serialization import MessageField, SerializationContext

FIRST_FIELDS = [
    {"name": "source", "type": "string"},
    {"name": "target", "type": "long"},
    {"name": "time", "type": {"type": "int", "logicalType": "date"}},
]
LATER_FIELDS = [
    {"name": "context", "type": ["null", {"type": "enum", "name": "Context", "symbols": ["work", "school"]}]},
    {"name": "target", "type": "string"},
    {"name": "source", "type": "string"},
    {"name": "time", "type": {"type": "long", "logicalType": "timestamp-micros"}},
    {"name": "weight", "type": {"type": "bytes", "logicalType": "decimal", "precision": 4, "scale": 2}},
]
PROTO = """syntax = "proto3";
import "google/protobuf/timestamp.proto";
message Unused { string note = 1; }
message Link {
  string source = 1;
  int64 target = 2;
  google.protobuf.Timestamp time = 3;
  string target_status = 4;
  bool directed = 5;
}
"""

DATED_PROTO = """syntax = "proto3";
import "google/type/date.proto";
enum Status { CONTACT = 0; CONFIRMED = 1; }
message Meeting {
  string source = 1;
  string target = 2;
  google.type.Date time = 3;
  Status target_status = 4;
  map<string, string> source_attributes = 5;
}
"""

registry = SchemaRegistryClient.new_client({"url": "mock://"})
context = SerializationContext("contacts", MessageField.VALUE)
schemas, messages = {}, []


def keep(message, schema):
    schemas[int.from_bytes(message[1:5])] = schema
    messages.append(list(message))


noon = datetime(2026, 3, 2, 12, tzinfo=UTC)
for fields, record in [
    (FIRST_FIELDS, {"source": "A", "target": 1, "time": date(2026, 3, 1)}),
    (
        LATER_FIELDS,
        {"source": "A", "target": "2", "time": noon, "context": "work", "weight": Decimal("2.50")},
    ),
]:
    schema = json.dumps({"type": "record", "name": "Link", "fields": fields})
    keep(AvroSerializer(registry, schema)(record, context), {"schema": schema})

with tempfile.TemporaryDirectory() as folder:
    Path(folder, "link.proto").write_text(PROTO)
    Path(folder, "dated.proto").write_text(DATED_PROTO)
    protoc = [sys.executable, "-m", "grpc_tools.protoc", "-I.", "-I" + sysconfig.get_path("purelib")]
    subprocess.run([*protoc, "--python_out=.", "link.proto", "dated.proto"], cwd=folder, check=True)
    sys.path.append(folder)
    Link = importlib.import_module("link_pb2").Link
    Meeting = importlib.import_module("dated_pb2").Meeting
link = Link(source="A", target=3, time=datetime(2026, 3, 3, tzinfo=UTC), target_status="contact")
keep(ProtobufSerializer(Link, registry)(link, context), {"schemaType": "PROTOBUF", "schema": PROTO})

meeting = Meeting(
    source="G", target="g", time={"year": 2026, "month": 3, "day": 4}, source_attributes={"job": "cook"}
)
in_header = SerializationContext("contacts", MessageField.VALUE, headers=[])
body = ProtobufSerializer(Meeting, registry, {"schema.id.serializer": header_schema_id_serializer})(
    meeting, in_header
)
[(name, header)] = in_header.headers
by_guid = {"schema": DATED_PROTO, "name": name, "header": list(header), "body": list(body)}

Path(__file__).with_name("messages.json").write_text(
    json.dumps({"schemas": schemas, "messages": messages, "by_guid": by_guid}) + "\n"
)
