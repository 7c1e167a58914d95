"""Writes messages.json with Confluent's own serializers, which share no code with outbreakd.

Needs: pip install 'confluent-kafka[avro,protobuf,schemaregistry]' grpcio-tools
"""

import importlib
import json
import subprocess
import sys
import tempfile
from datetime import UTC, date, datetime
from decimal import Decimal
from pathlib import Path

from confluent_kafka.schema_registry import SchemaRegistryClient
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
    subprocess.run(
        [sys.executable, "-m", "grpc_tools.protoc", "-I.", "--python_out=.", "link.proto"],
        cwd=folder,
        check=True,
    )
    sys.path.append(folder)
    Link = importlib.import_module("link_pb2").Link
link = Link(source="A", target=3, time=datetime(2026, 3, 3, tzinfo=UTC), target_status="contact")
keep(ProtobufSerializer(Link, registry)(link, context), {"schemaType": "PROTOBUF", "schema": PROTO})

Path(__file__).with_name("messages.json").write_text(
    json.dumps({"schemas": schemas, "messages": messages}) + "\n"
)
