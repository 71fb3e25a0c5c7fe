#version 450
// A stroke that shows where its edge does. The scratch buffer holds a copy of the frame's depth,
// with OWN in the pixels where the outlined objects themselves are in sight.
//
// A floor is nearer than the edge that stands on it, and so is a wall that hides that edge. They
// differ in where their planes are at the edge itself: the floor passes under it, the wall before it.

#include "common.glsl"
#include "stroke.glsl"
#include "attachment.glsl"

layout(set = 0, binding = 3) uniform ATTACHMENT scratch_depth;

layout(location = 1) flat in vec2 end_depths;

// A pixel this far from an edge no longer shows the object itself.
const float CLEARANCE = 1.5;
const float OWN = 0.0, HIDDEN = 2.0;
const float DEPTH_STEP = 1.0 / float(1 << 24);
// Snapping moves a surface by up to this many pixels, and a first sample lies off its pixel's centre.
const float SLACK = SAMPLES > 1 ? 0.8 : 0.2;

// The surface at a pixel's centre. Depth is linear across the screen on a flat one.
struct Plane {
    vec2 pixel;
    float depth;
    vec2 slope;
};

float depth_at(vec2 pixel) {
    return texelFetch(scratch_depth, ivec2(clamp(pixel, vec2(0.5), view.screen.xy - 0.5)), 0).r;
}

// It is taken on the side where the surface goes on straight, rather than across its border.
float slope_along(vec2 pixel, float depth, vec2 stride) {
    vec2 near = vec2(depth_at(pixel - stride), depth_at(pixel + stride));
    vec2 far = vec2(depth_at(pixel - 2.0 * stride), depth_at(pixel + 2.0 * stride));
    vec2 bend = abs((far - near) - (near - depth));
    bool has_before = dot(pixel, stride) > 2.0, has_after = dot(view.screen.xy - pixel, stride) > 2.0;
    bool goes_back = !has_after || (has_before && bend.x < bend.y);
    float slope = goes_back ? (depth - far.x) / 2.0 : (far.y - depth) / 2.0;
    // A surface that is too narrow to go on straight on either side is taken to face the camera.
    return (goes_back ? bend.x : bend.y) <= abs(slope) + 8.0 * DEPTH_STEP ? slope : 0.0;
}

Plane surface_at(vec2 point) {
    vec2 pixel = floor(clamp(point, vec2(0.5), view.screen.xy - 0.5)) + 0.5;
    float depth = depth_at(pixel);
    return Plane(pixel, depth, vec2(slope_along(pixel, depth, vec2(1.0, 0.0)), slope_along(pixel, depth, vec2(0.0, 1.0))));
}

float depth_on(Plane plane, vec2 point) {
    return plane.depth + dot(plane.slope, point - plane.pixel);
}

float tolerance(Plane plane, vec2 point) {
    return SLACK * length(plane.slope) + (8.0 + 2.0 * distance(point, plane.pixel)) * DEPTH_STEP;
}

// The pixel and the depth of a point of the edge.
vec3 edge_at(float along) {
    return vec3(mix(ends.xy, ends.zw, along), mix(view.screen.w, 1.0, mix(end_depths.x, end_depths.y, along)));
}

// Whether a surface leaves a point of the edge in sight. `outward` leads away from the object there.
bool spares(Plane plane, vec3 edge, vec2 outward) {
    float lead = edge.z - depth_on(plane, edge.xy) - tolerance(plane, edge.xy);
    if (lead <= 0.0) {
        return true;
    }
    // An object that has sunk a little into a floor comes out of it within the outline's width.
    vec2 inside = floor(edge.xy - outward * (draw.radius + CLEARANCE)) + 0.5;
    return lead < -dot(plane.slope, outward) * draw.radius && depth_at(inside) == OWN;
}

// Whether the object shows just inside a point of its edge.
bool shows_inside(float along, vec2 outward) {
    vec2 edge = edge_at(clamp(along, 0.0, 1.0)).xy;
    return depth_at(edge - outward * (CLEARANCE / 2.0)) == OWN || depth_at(edge - outward * CLEARANCE) == OWN;
}

// Any point of the edge within `reach` of `along` will do, and the farthest on each side stand for them all.
// The answer may be wrong for a fragment that `is_lost` anyway, so that its neighbours need not wait for it.
bool is_in_sight(float along, float reach, vec2 outward, bool is_lost) {
    bool is_seen = is_lost || shows_inside(along, outward) || shows_inside(along - reach, outward) || shows_inside(along + reach, outward);
    // An object that is thinner than a pixel is in sight where nothing at the four corners round a point hides it.
    // Few fragments get here, so it is one loop that ends early, and not twelve copies of its body.
    int trial = 0;
    // Workaround: a loop that tests first.
    if (!is_seen) do {
        vec3 edge = edge_at(clamp(along + float(trial / 4 - 1) * reach, 0.0, 1.0));
        vec2 near = edge.xy + (vec2(trial & 1, (trial >> 1) & 1) - 0.5) * CLEARANCE;
        Plane surface = surface_at(near);
        bool is_clear = surface.depth == OWN || spares(surface, edge, outward);
        is_seen = is_clear && trial % 4 == 3;
        trial = is_clear ? trial + 1 : (trial | 3) + 1;
    } while (trial < 12 && !is_seen);
    return is_seen;
}

// The depth at which the stroke is tested, or HIDDEN if its edge is.
float stroke_depth(float along, float gap, vec2 outward, bool is_lost) {
    float reach = sqrt(max(draw.radius * draw.radius - gap * gap, 0.0)) / max(distance(ends.xy, ends.zw), 1e-6);
    if (!is_in_sight(along, reach, outward, is_lost)) {
        return HIDDEN;
    }
    // The depth test does the rest, once the stroke is lifted onto a surface that spares its edge.
    vec3 edge = edge_at(along);
    Plane under = surface_at(edge.xy + outward * max(gap, CLEARANCE));
    float lifted = depth_on(under, gl_FragCoord.xy) - 2.0 * tolerance(under, gl_FragCoord.xy);
    return under.depth != OWN && spares(under, edge, outward) ? clamp(lifted, view.screen.w, edge.z) : edge.z;
}

void main() {
    float along = cover_stroke();
    vec2 offset = gl_FragCoord.xy - edge_at(along).xy;
    float gap = length(offset);
    vec2 outward = gap > 1e-3 ? offset / gap : normalize((ends.zw - ends.xy).yx * vec2(1.0, -1.0) + 1e-9);
    // The centre of a pixel on the edge may lie inside the object while some of its samples do not.
    int sides = gap < (SAMPLES > 1 ? 0.75 : 0.1) ? 2 : 1;
    // The stroke does not reach it, or the stencil test will find it inside the silhouette.
    bool is_lost = gap > draw.radius + 0.5 || (SAMPLES == 1 && depth_at(gl_FragCoord.xy) == OWN);
    float depth = HIDDEN;
    int side = 0;
    // Workaround: a loop that tests first.
    do {
        depth = min(depth, stroke_depth(along, gap, side == 0 ? outward : -outward, is_lost));
    } while (++side < sides && !is_lost);
    if (depth == HIDDEN) {
        discard;
    }
    gl_FragDepth = depth;
}
