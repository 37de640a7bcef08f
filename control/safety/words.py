"""The frame's state in sentences. They are made last, and nothing is ever decided by them."""

from .state import FrameState, Heat, Load, Motion

_MOTIONS = {
    Motion.NOT_MOVED: "The frame was not moved.",
    Motion.UNSEEN: (
        "Go to the rig and check the frame at its own panel. It was told to stop, but no reading that can be "
        "trusted confirms that. It may not be at rest, and may be loaded."
    ),
    Motion.TRIPPED: "Check the load at the rig. The controller has stopped the frame itself, and its waveform is off.",
    Motion.MAY_BE_MOVING: "Go to the rig and stop it at its own panel. THE FRAME MAY STILL BE MOVING.",
}
_AT_REST = {
    Load.ZERO: "The frame is at rest at zero load.",
    Load.SEATED: "The frame is at rest, with just enough load to keep the specimen on its rollers.",
    Load.AS_FOUND: "The frame is at rest, at the command at which it was found.",
    Load.LOADED: "The frame is at rest, but the specimen is still loaded. Unload it from the panel.",
    Load.UNKNOWN: (
        "Unload the specimen from the panel. The frame is at rest, but the load reading cannot be trusted, so the "
        "specimen may still be loaded."
    ),
}
_HEAT = {
    Heat.OFF: "The heat is off, and the specimen is cooling.",
    Heat.MAY_BE_ON: "THE HEAT MAY STILL BE ON. Switch the furnace off at its own panel.",
    Heat.NOT_OURS: "The furnace is not under Beachmark's control, and the specimen is still hot.",
    Heat.LEFT_ON: (
        "The heat was left on, because the specimen may not be free to shrink. Free it, and then switch the "
        "furnace off."
    ),
}
_PULLED = "It is not known to be in load control at zero load, and MAY BE PULLED AS IT COOLS. Free it first."


def words(frame: FrameState) -> str:
    sentences = [_AT_REST[frame.load] if frame.motion is Motion.AT_REST else _MOTIONS[frame.motion]]
    if frame.may_creep:
        sentences.append(
            f"Its controller is still in {frame.mode} control, so the actuator may creep. Put it in position control."
        )
    if frame.heat:
        sentences.append(_HEAT[frame.heat])
        if frame.heat is not Heat.LEFT_ON and not frame.free_to_shrink:
            sentences.append(_PULLED)
    return " ".join(sentences)
