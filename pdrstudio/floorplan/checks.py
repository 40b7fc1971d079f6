"""What may be wrong with the way a plan was read."""

from pdrstudio.common.findings import Check

DAMAGED = Check(
    "plan-damaged",
    "doubt",
    "The plan's file breaks the rules of its format, and was read as far as possible.",
    "Check the walls, or export the plan again.",
)
PARTLY_READ = Check(
    "plan-partly-read",
    "doubt",
    "The plan holds things that are not read as lines, such as solids or external references.",
    "If these hold walls, explode or bind them in the CAD program.",
)
TRACED = Check(
    "plan-traced",
    "doubt",
    "The walls are traced from a picture.",
    "Check them, and erase text that touches them.",
)
SCALE_UNSURE = Check(
    "plan-scale-unsure", "doubt", "The drawing's scale is ambiguous.", "Check it against a known length."
)
SCALE_CONTRADICTED = Check(
    "plan-scale-contradicted",
    "doubt",
    "The scale in use disagrees with the drawing's doors, its dimensions or its georeference.",
    "Check it against a known length.",
)
IMPLAUSIBLE_SIZE = Check(
    "plan-size", "wrong", "The plan is far too small or too large for a floor.", "Check the scale."
)
LAYERS_UNSURE = Check(
    "plan-layers-unsure",
    "doubt",
    "Neither names nor shapes show clearly which layers are walls.",
    "Check them, or choose the layers.",
)
LINES_DROPPED = Check(
    "plan-lines-dropped",
    "doubt",
    "Many lines on a wall layer were left out as a frame, stair treads, tiles or clutter.",
    "Click any that is a wall.",
)
SEVERAL_FLOORS = Check(
    "plan-several-floors",
    "doubt",
    "The file holds several floors or views, and none was chosen.",
    "Crop to one, or choose its level.",
)
SEALED_ROOM = Check(
    "plan-sealed-room",
    "doubt",
    "The start, the truth or the track comes to a room that cannot be reached from the rest of the floor.",
    "Cut a doorway if the walk goes in.",
)
CUT_CORRIDOR = Check(
    "plan-cut-corridor",
    "doubt",
    "A line across a corridor or doorway splits the floor in two.",
    "Cut a doorway if people walk through there.",
)
FACADE_GAP = Check(
    "plan-facade-gap",
    "doubt",
    "The outer wall has a gap where no door is drawn.",
    "Make the layer that closes it block, or draw a wall there.",
)
WALL_LEFT_OUT = Check(
    "plan-wall-left-out",
    "doubt",
    "Lines that look like walls are on a layer that does not block, or a door has no wall beside it.",
    "Make the layer block if they are walls.",
)
DOORS_GUESSED = Check(
    "plan-doors-guessed",
    "note",
    "A sealed room was opened where its wall has a filled gap as wide as a door.",
    "Draw a wall there if it is no door.",
)
UNTESTED = Check(
    "plan-untested",
    "doubt",
    "The plan is too large for its rooms and doors to be tested.",
    "Check the scale, or crop to the part that you walk in.",
)
