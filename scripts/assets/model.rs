//! Collects polygons into the text of an OBJ file.

use std::collections::HashMap;

use glam::{DVec2, DVec3};

#[derive(Clone, Copy)]
pub struct Corner {
    pub position: DVec3,
    pub uv: Option<DVec2>,
    pub normal: Option<DVec3>,
}

/// The lines of one kind, such as `v`, each written once.
#[derive(Default)]
struct Table {
    text: String,
    numbers: HashMap<String, usize>,
}

impl Table {
    fn number(&mut self, keyword: &str, values: &[f64], decimals: u32) -> usize {
        let unit = f64::from(10u32.pow(decimals));
        let rounded = |value: &f64| format!(" {}", (value * unit).round() / unit + 0.0);
        let line = format!(
            "{keyword}{}\n",
            String::from_iter(values.iter().map(rounded))
        );
        let next = self.numbers.len() + 1;
        *self.numbers.entry(line).or_insert_with_key(|line| {
            self.text += line;
            next
        })
    }
}

#[derive(Default)]
pub struct Model {
    description: &'static str,
    positions: Table,
    uvs: Table,
    normals: Table,
    statements: String,
}

impl Model {
    pub fn new(description: &'static str) -> Self {
        Self {
            description,
            ..Self::default()
        }
    }

    pub fn statement(&mut self, line: &str) {
        self.statements += line;
        self.statements += "\n";
    }

    /// Adds a counter-clockwise polygon. Neighbouring corners that fall together become one.
    pub fn face(&mut self, corners: impl IntoIterator<Item = Corner>) {
        let mut words: Vec<_> = corners
            .into_iter()
            .map(|corner| self.word(corner))
            .collect();
        words.dedup_by_key(|(position, _)| *position);
        if words[0].0 == words[words.len() - 1].0 {
            words.pop();
        }
        let line = words
            .iter()
            .fold("f".to_owned(), |line, (_, word)| line + " " + word);
        self.statement(&line);
    }

    /// Adds quads between the corners of a grid. Seen from the front, columns go right and rows up.
    pub fn grid(&mut self, columns: usize, rows: usize, corner: impl Fn(usize, usize) -> Corner) {
        for row in 0..rows {
            for column in 0..columns {
                let steps = [(0, 0), (1, 0), (1, 1), (0, 1)];
                self.face(steps.map(|(right, up)| corner(column + right, row + up)));
            }
        }
    }

    pub fn into_obj(self) -> String {
        let header = format!(
            "# {}\n# Written by `cargo run --example assets`.\n",
            self.description
        );
        header + &self.positions.text + &self.uvs.text + &self.normals.text + &self.statements
    }

    /// The number of a corner's position, and the corner as a face spells it.
    fn word(&mut self, corner: Corner) -> (usize, String) {
        let position = self.positions.number("v", &corner.position.to_array(), 5);
        let uv = corner.uv.map(|uv| self.uvs.number("vt", &uv.to_array(), 4));
        let normal = corner
            .normal
            .map(|normal| self.normals.number("vn", &normal.to_array(), 3));
        let word = match (uv, normal) {
            (None, None) => format!("{position}"),
            (Some(uv), None) => format!("{position}/{uv}"),
            (None, Some(normal)) => format!("{position}//{normal}"),
            (Some(uv), Some(normal)) => format!("{position}/{uv}/{normal}"),
        };
        (position, word)
    }
}
