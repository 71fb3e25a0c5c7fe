//! The triangles of a smooth mesh that are shaded as lit though they face away from the light.

use glam::{Vec3, Vec4};

use super::{Mesh, Vertex};

/// A triangle counts if the sine of the angle between it and some normal of it is in this range.
/// Below, the shaders have faded the light out before the triangle turns away. Above, the normal is
/// not that of a curved surface through the corners.
const TILT: std::ops::Range<f32> = 0.095..0.75;

/// A triangle whose normals differ plainly from its own. Its corners turn about those normals.
#[derive(Debug)]
pub struct CoarseFacet {
    corners: [u32; 3],
    /// The plane is positive on that side.
    plane: Vec4,
    /// This is its number in the topology, unless that has welded more than equal positions.
    triangle: Option<u32>,
}

impl Mesh {
    /// Those triangles, for a light at a point (w = 1) or in a direction (w = 0). One that has a
    /// weight in the light's silhouette lies behind itself too, and is listed twice. If only the
    /// triangles with `kept` weights cast, then only the facets that lead on from them are listed.
    pub fn past_the_terminator(
        &self,
        light: Vec4,
        weights: &[i8],
        kept: Option<&[i8]>,
    ) -> Vec<[u32; 3]> {
        let all = self.coarse_facets.get_or_init(|| coarse_facets(self));
        if all.is_empty() {
            return Vec::new();
        }
        let is_shaded_lit = |vertex: &Vertex| {
            vertex
                .normal
                .dot(light.truncate() - vertex.position * light.w)
                > 0.0
        };
        let lit = Vec::from_iter(self.vertices.iter().map(is_shaded_lit));
        // Half of the facets face each way, so only the whole answer is worth a branch.
        let is_past = |facet: &&CoarseFacet| {
            let [a, b, c] = facet.corners;
            (facet.plane.dot(light) < 0.0) & (lit[a as usize] | lit[b as usize] | lit[c as usize])
        };
        let mut facets = Vec::from_iter(all.iter().filter(is_past));
        if let Some(kept) = kept.filter(|_| !facets.is_empty()) {
            facets = self.leading_on_from(kept, facets);
        }
        let weights = kept.unwrap_or(weights);
        let has_backs = std::cell::LazyCell::new(|| weights.contains(&-1));
        let listed = |facet: &CoarseFacet| {
            let casts = (facet.triangle)
                .map_or_else(|| *has_backs, |triangle| weights[triangle as usize] != 0);
            std::iter::repeat_n(facet.corners, 1 + usize::from(casts))
        };
        facets.into_iter().flat_map(listed).collect()
    }

    /// The facets that touch a triangle with a weight, or touch it through a few of the others.
    fn leading_on_from<'a>(
        &self,
        weights: &[i8],
        mut facets: Vec<&'a CoarseFacet>,
    ) -> Vec<&'a CoarseFacet> {
        const RINGS: usize = 4;
        let topology = self.topology();
        let mut is_reached = vec![false; topology.positions.len()];
        for (corners, _) in topology
            .triangles
            .iter()
            .zip(weights)
            .filter(|(_, weight)| **weight != 0)
        {
            corners
                .iter()
                .for_each(|&corner| is_reached[corner as usize] = true);
        }
        let mut found = Vec::new();
        for _ in 0..RINGS {
            found.extend(facets.extract_if(.., |facet| {
                let Some(corners) = facet.triangle.map(|own| topology.triangles[own as usize])
                else {
                    return true;
                };
                let touches = corners.iter().any(|&corner| is_reached[corner as usize]);
                corners
                    .iter()
                    .for_each(|&corner| is_reached[corner as usize] |= touches);
                touches
            }));
        }
        found
    }
}

fn coarse_facets(mesh: &Mesh) -> Vec<CoarseFacet> {
    let coarse = |(triangle, &[a, b, c]): (Option<u32>, &[u32; 3])| {
        let [first, second, third] = [a, b, c].map(|corner| &mesh.vertices[corner as usize]);
        let sides = [second, third].map(|corner| (corner.position - first.position).as_dvec3());
        let normal = sides[0].cross(sides[1]).try_normalize()?.as_vec3();
        let cosines = Vec3::from([first, second, third].map(|corner| corner.normal.dot(normal)));
        let (corners, sign) = if cosines.x < 0.0 {
            ([a, c, b], -1.0)
        } else {
            ([a, b, c], 1.0)
        };
        let least = (cosines * sign).min_element().max(0.0);
        TILT.contains(&(1.0 - least * least).sqrt())
            .then_some(CoarseFacet {
                corners,
                plane: normal.extend(-normal.dot(first.position)) * sign,
                triangle,
            })
    };
    let triangles = if mesh.smooth {
        mesh.indices.as_chunks().0
    } else {
        &[]
    };
    // The topology leaves out the triangles that have two corners at one place.
    let has_three_corners = |corners: &&[u32; 3]| {
        let [a, b, c] = corners.map(|corner| mesh.vertices[corner as usize].position);
        a != b && b != c && c != a
    };
    let kept = triangles.iter().filter(has_three_corners);
    let numbers_agree = kept.clone().count() == mesh.topology().triangles.len();
    let numbers = (0..).map(|number| numbers_agree.then_some(number));
    numbers.zip(kept).filter_map(coarse).collect()
}
