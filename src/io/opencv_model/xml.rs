//! An XML file as a tree of elements.

use std::str::FromStr;

use quick_xml::Reader;
use quick_xml::events::Event;

use crate::error::{Code, Result, ensure, fail};

/// Far deeper than any model nests.
const DEEPEST: usize = 16;

#[derive(Default)]
pub struct Element {
    pub name: String,
    text: String,
    pub children: Vec<Element>,
}

impl Element {
    /// An element without a name, whose child is the document's root.
    pub fn parse(text: &str) -> Result<Self> {
        let mut reader = Reader::from_str(text);
        reader.config_mut().expand_empty_elements = true;
        let mut open = Vec::new();
        let mut current = Self::default();
        loop {
            let event = reader.read_event();
            let line =
                || 1 + text.bytes().take(reader.buffer_position() as usize).filter(|&byte| byte == b'\n').count();
            match event {
                Ok(Event::Start(tag)) => {
                    ensure!(open.len() < DEEPEST, DamagedModel, "line {}: the elements nest too deeply", line());
                    let name = tag.name().as_ref().to_owned();
                    open.push(std::mem::replace(&mut current, Self { name, ..Self::default() }));
                }
                Ok(Event::End(_)) => {
                    let Some(parent) = open.pop() else {
                        fail!(DamagedModel, "line {}: an end tag has no start", line())
                    };
                    let child = std::mem::replace(&mut current, parent);
                    current.children.push(child);
                }
                Ok(Event::Text(text)) => current.text.extend([" ", &text]),
                Ok(Event::Eof) if open.is_empty() => return Ok(current),
                Ok(Event::Eof) => fail!(DamagedModel, "the file is cut short within <{:.40}>", current.name),
                Ok(_) => {}
                Err(error) => fail!(DamagedModel, "line {}: {error}", line()),
            }
        }
    }

    pub fn find(&self, name: &str) -> Option<&Self> {
        self.children.iter().find(|child| child.name == name)
    }

    pub fn child(&self, name: &str) -> Result<&Self> {
        self.find(name).ok_or_else(|| Code::DamagedModel.error(format!("<{:.40}> has no <{name}>", self.name)))
    }

    pub fn word(&self) -> &str {
        self.text.trim().trim_matches('"')
    }

    pub fn numbers<T: FromStr>(&self) -> Result<Vec<T>> {
        let unreadable = |word: &str| Code::DamagedModel.error(format!("<{:.40}> cannot hold {word:.40?}", self.name));
        self.text.split_ascii_whitespace().map(|word| word.parse().map_err(|_| unreadable(word))).collect()
    }

    /// The one number in the child of this name.
    pub fn number<T: FromStr>(&self, name: &str) -> Result<T> {
        let mut numbers = self.child(name)?.numbers()?;
        ensure!(numbers.len() == 1, DamagedModel, "<{name}> must hold one number, not {}", numbers.len());
        Ok(numbers.remove(0))
    }
}
