"""Replays a capture with RenderDoc, and writes its events and resource names as JSON.

Usage: replay.py CAPTURE.rdc OUT.json
"""

import json
import sys

import renderdoc as rd


def stencil_face(face):
    return {
        "ref": face.reference,
        "read_mask": face.compareMask,
        "write_mask": face.writeMask,
        "comp": rd.CompareFunction(face.function).name,
        "pass": rd.StencilOperation(face.passOperation).name,
        "fail": rd.StencilOperation(face.failOperation).name,
        "zfail": rd.StencilOperation(face.depthFailOperation).name,
    }


def event(controller, action):
    found = {
        "name": action.GetName(controller.GetStructuredFile()),
        "is_label": bool(action.flags & rd.ActionFlags.PushMarker),
        "children": [event(controller, child) for child in action.children],
    }
    if action.flags & rd.ActionFlags.Drawcall:
        controller.SetFrameEvent(action.eventId, False)
        state = controller.GetVulkanPipelineState().depthStencil
        found["stencil"] = {
            "enabled": state.stencilTestEnable,
            "front": stencil_face(state.frontFace),
            "back": stencil_face(state.backFace),
        }
    return found


def succeed(result):
    if result != rd.ResultCode.Succeeded:
        sys.exit(f"RenderDoc cannot replay {sys.argv[1]}: {result}")


rd.InitialiseReplay(rd.GlobalEnvironment(), [])
capture = rd.OpenCaptureFile()
succeed(capture.OpenFile(sys.argv[1], "", None))
result, controller = capture.OpenCapture(rd.ReplayOptions(), None)
succeed(result)
report = {
    "events": [event(controller, action) for action in controller.GetRootActions()],
    "resources": [resource.name for resource in controller.GetResources()],
}
with open(sys.argv[2], "w", encoding="utf-8") as out:
    json.dump(report, out)
controller.Shutdown()
capture.Shutdown()
rd.ShutdownReplay()
