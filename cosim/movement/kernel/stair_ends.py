"""The ends of stairs, where two places of the sheet are one place of the building.

Whoever stands near an end has an *image*: a copy of their record, moved to where they appear
from the other side. Movement models meet images as ordinary neighbours.
"""

from cosim.arrays import Array, Record
from cosim.compiled import inlined
from cosim.movement.kernel.memory import Lists, Site, fix_position, nobody
from cosim.navigation.segments import in_frame
from cosim.navigation.tiles import TILE, WALL_REACH


@inlined
def carry_over(person: Record, gate: Record, back: Record) -> None:
    """Move and turn a record from before a stair's gate to where its way back is."""
    cos = -(gate.out_x * back.out_x + gate.out_y * back.out_y)
    sin = -(gate.out_x * back.out_y - gate.out_y * back.out_x)
    dx, dy = _turned(person.x - gate.x, person.y - gate.y, cos, sin)
    person.x = back.x - back.length * back.out_y + dx
    person.y = back.y + back.length * back.out_x + dy
    fix_position(person)
    person.vx, person.vy = _turned(person.vx, person.vy, cos, sin)
    person.way_x, person.way_y = _turned(person.way_x, person.way_y, cos, sin)
    person.heading_x, person.heading_y = _turned(person.heading_x, person.heading_y, cos, sin)


@inlined
def _turned(x: float, y: float, cos: float, sin: float) -> tuple[float, float]:
    return cos * x - sin * y, sin * x + cos * y


@inlined
def choose_images(people: Array, site: Site, lists: Lists) -> int:
    """Count those near each end of a stair, and note as many as there is room for."""
    tiles, count = site.tiles, 0
    for index in range(len(site.gates)):
        gate = site.gates[index]
        if gate.is_stair:
            half = gate.length / 2
            x, y, reach = gate.x - half * gate.out_y, gate.y + half * gate.out_x, half + WALL_REACH
            west, east = (
                max(int((x - reach) / TILE), 0),
                min(int((x + reach) / TILE) + 1, tiles.columns),
            )
            for row in range(
                max(int((y - reach) / TILE), 0), min(int((y + reach) / TILE) + 1, tiles.rows)
            ):
                begin = lists.tile_start[tiles.rank[row * tiles.columns + west]]
                for slot in range(begin, lists.tile_start[tiles.rank[row * tiles.columns + east]]):
                    cell = people[slot].cell
                    if site.fields.cell_room[cell] != gate.room:
                        continue
                    if site.fields.distance[gate.field + cell] * gate.pace < WALL_REACH + 0.5:
                        if count < len(lists.image_of):
                            lists.image_of[count] = slot
                        count += 1
        lists.image_start[index + 1] = count
    return count


@inlined
def refresh_images(people: Array, site: Site, lists: Lists, count: int) -> None:
    """Bring the images, which follow the people's own records, up to date."""
    gate = 0
    for image in range(count):
        while lists.image_start[gate + 1] <= image:
            gate += 1
        slot = nobody(lists) + 1 + image
        people[slot] = people[lists.image_of[image]]
        carry_over(people[slot], site.gates[gate], site.gates[site.gates[gate].reverse])


@inlined
def meets_through(end: Record, person: Record, image: Record, reach: float, skin: float) -> bool:
    """Whether an image is within reach of a person, by a line through a stair's end."""
    along, front = in_frame(end, person.x, person.y)
    image_along, image_front = in_frame(end, image.x, image.y)
    if front < 0.0 or (along - image_along) ** 2 + (front - image_front) ** 2 > reach * reach:
        return False
    through = along + (image_along - along) * front / max(front - image_front, 1e-9)
    return bool(-skin / 2 < through < end.length + skin / 2)
