"""Stands in for a chat or mail bridge: writes each notification from Alertmanager to notifications.txt."""

import json
import sys
from http.server import BaseHTTPRequestHandler, HTTPServer


class Receiver(BaseHTTPRequestHandler):
    def do_POST(self) -> None:
        notification = json.loads(self.rfile.read(int(self.headers["Content-Length"])))
        with open("notifications.txt", "a") as out:
            for alert in notification["alerts"]:
                print(alert["status"], *alert["annotations"].values(), file=out)
        self.send_response(200)
        self.end_headers()


HTTPServer(("127.0.0.1", int(sys.argv[1])), Receiver).serve_forever()
