//! What depth pass must add to a volume's sides: caps where a ray can pass through the caster, and
//! the count on the near plane where the rays start in shadow.

use glam::{Vec3, Vec4};

use crate::mesh::{Bounds, Topology};
use crate::planner::{Frustum, MeshInstance, plane_span};
use crate::state::Cull;

/// The triangles that a ray from the camera may pass through. It ends on any that is in the depth
/// buffer, so those need no cap. `in_depth` has the faces that the caster's own draws cull, if they
/// leave the others there.
pub fn uncovered(frustum: &Frustum, caster: &MeshInstance, in_depth: Option<Cull>) -> Vec<u32> {
    let topology = caster.mesh.topology();
    let all = 0..topology.triangles.len() as u32;
    let clipped = match in_depth {
        Some(Cull::Front) | None => return all.collect(),
        Some(Cull::Off) => return clipped(frustum, caster),
        Some(Cull::Back) => clipped(frustum, caster),
    };
    let mut passed = caster
        .mesh
        .exposed_backs(caster.to_local(frustum.view.eye), &clipped);
    if passed.is_empty() {
        return clipped;
    }
    clipped
        .iter()
        .for_each(|&triangle| passed[triangle as usize] = true);
    all.filter(|&triangle| passed[triangle as usize]).collect()
}

/// The triangles that the near plane or a mirror's may take something from, within the view.
fn clipped(frustum: &Frustum, caster: &MeshInstance) -> Vec<u32> {
    let [left, right, top, bottom, near, mirror] = frustum.planes(2.0);
    let slack = Vec4::W * 1e-5 * (caster.bounds.radius() + caster.bounds.center().length());
    let cutting = [near - slack, mirror - slack * mirror.truncate().length()];
    if cutting
        .iter()
        .all(|&plane| plane_span(plane, caster.bounds)[0] > 0.0)
    {
        return Vec::new();
    }
    let to_local = glam::Mat4::from(caster.model).transpose();
    let planes = [left, right, top, bottom, cutting[0], cutting[1]].map(|plane| to_local * plane);
    let topology = caster.mesh.topology();
    let outcode = |position: &Vec3| {
        let outside = planes
            .iter()
            .rev()
            .map(|plane| u8::from(plane.dot(position.extend(1.0)) < 0.0));
        outside.fold(0, |code, bit| code << 1 | bit)
    };
    let outcodes = Vec::from_iter(topology.positions.iter().map(outcode));
    // Before a perspective view's near plane there is only a small pyramid, which a box bounds well.
    let eye = frustum.view.eye.truncate();
    let to_own = caster.model.inverse();
    let tip = Bounds::around(
        frustum
            .near_corners()
            .into_iter()
            .chain([eye])
            .map(|corner| to_own.transform_point3(corner)),
    );
    let tip = tip.grown(0.05 * tip.radius());
    let meets_tip = |triangle: [u32; 3]| {
        let corners @ [a, b, c] = topology.corners(triangle);
        let normal = (b - a).cross(c - a);
        let [low, high] = plane_span(normal.extend(-normal.dot(a)), tip);
        low <= 0.0 && high >= 0.0 && !Bounds::around(corners).intersection(tip).is_empty()
    };
    let is_clipped = |&(_, &triangle): &(u32, &[u32; 3])| {
        let [a, b, c] = triangle.map(|corner| outcodes[corner as usize]);
        let (by_near, by_mirror) = ((a | b | c) & 0x10 != 0, (a | b | c) & 0x20 != 0);
        a & b & c & 0xf == 0
            && (by_mirror || (by_near && (frustum.view.is_orthographic() || meets_tip(triangle))))
    };
    let triangles = (0..).zip(&topology.triangles).filter(is_clipped);
    triangles.map(|(number, _)| number).collect()
}

/// The triangles with a weight whose shadows may touch a rectangle. All is in the caster's space.
pub fn shading(topology: &Topology, weights: &[i8], light: Vec4, rectangle: [Vec3; 4]) -> Vec<u32> {
    let middle = rectangle[0].midpoint(rectangle[2]);
    let corners = rectangle.map(|corner| corner.lerp(middle, -0.05).as_dvec3());
    let toward_light =
        |point: glam::DVec3| light.truncate().as_dvec3() - point * f64::from(light.w);
    // These two planes through the light and the middle rule out nearly every triangle at once.
    let (right, up) = toward_light(middle.as_dvec3())
        .normalize_or(glam::DVec3::Y)
        .as_vec3()
        .any_orthonormal_pair();
    let reach = 1.1
        * middle
            .distance(rectangle[0])
            .max(middle.distance(rectangle[1]))
        + 1e-5 * middle.length();
    let outcode = |&position: &Vec3| {
        let (x, y) = (right.dot(position - middle), up.dot(position - middle));
        Vec4::new(x, -x, y, -y).cmpgt(Vec4::splat(reach)).bitmask() as u8
    };
    let outcodes = Vec::from_iter(topology.positions.iter().map(outcode));
    let shades = |&(number, &triangle): &(u32, &[u32; 3])| {
        let [first, second, third] = triangle.map(|corner| outcodes[corner as usize]);
        if weights[number as usize] == 0 || first & second & third != 0 {
            return false;
        }
        let [a, b, c] = topology.corners(triangle).map(|corner| corner.as_dvec3());
        let sign = f64::from(weights[number as usize]);
        let is_outside = |normal: glam::DVec3, on: glam::DVec3| {
            let slack = 1e-5 * normal.length() * (on.length() + on.distance(corners[0]));
            corners
                .iter()
                .all(|&corner| sign * normal.dot(corner - on) > slack)
        };
        let by_side =
            |[from, to]: [glam::DVec3; 2]| is_outside((to - from).cross(toward_light(from)), from);
        !(is_outside((b - a).cross(c - a), a) || [[a, b], [b, c], [c, a]].into_iter().any(by_side))
    };
    let triangles = (0..).zip(&topology.triangles).filter(shades);
    triangles.map(|(number, _)| number).collect()
}
