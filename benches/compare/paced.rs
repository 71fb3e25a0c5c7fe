//! Makes programs draw their frames in turns, so that the machine's changes of speed hit all alike.

use std::io::{BufRead, BufReader, Write};
use std::process::{Child, ChildStdout, Command, Stdio};

use serde::de::DeserializeOwned;

use crate::runner::{Result, median};

/// A program that behaves as `stencil-lab bench --paced` does.
pub struct Paced {
    child: Child,
    output: BufReader<ChildStdout>,
    times: Times,
}

/// Of each turn, in milliseconds.
pub struct Times(pub Vec<f64>);

impl Paced {
    /// Returns once it has warmed up.
    pub fn start(command: &mut Command) -> Result<Self> {
        let mut child = command
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .spawn()
            .map_err(|cause| format!("cannot run {command:?}: {cause}"))?;
        let mut paced = Self {
            output: BufReader::new(child.stdout.take().expect("it is piped")),
            child,
            times: Times(Vec::new()),
        };
        match paced.read_line()?.as_str() {
            "ready" => Ok(paced),
            _ => Err(format!("{command:?} failed").into()),
        }
    }

    /// Its times, and its closing report.
    pub fn finish<T: DeserializeOwned>(mut self) -> Result<(Times, T)> {
        drop(self.child.stdin.take());
        let report = serde_json::from_reader(self.output)?;
        self.child.wait()?;
        Ok((self.times, report))
    }

    fn draw_frame(&mut self) -> Result<()> {
        writeln!(self.child.stdin.as_mut().expect("it is piped"))?;
        let time = self.read_line()?.parse()?;
        self.times.0.push(time);
        Ok(())
    }

    fn read_line(&mut self) -> Result<String> {
        let mut line = String::new();
        self.output.read_line(&mut line)?;
        Ok(line.trim().to_owned())
    }
}

pub fn take_turns(programs: &mut [Paced], frames: usize) -> Result<()> {
    (0..frames).try_for_each(|_| programs.iter_mut().try_for_each(Paced::draw_frame))
}

impl Times {
    pub fn median(&self) -> f64 {
        median(self.0.clone())
    }

    /// The median ratio of the times of one turn.
    pub fn over(&self, other: &Self) -> f64 {
        median(self.0.iter().zip(&other.0).map(|(a, b)| a / b).collect())
    }
}
