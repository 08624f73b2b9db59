//! Builds a graph one operation at a time.

use std::cell::{Cell, RefCell};

use ndarray::{ArrayView, Dimension};

use super::messages::{Attribute, Declaration, Element, Graph, Node, Tensor};
use crate::error::{Result, ensure};
use crate::runtime::memory;

/// A protocol buffer ends at 2 GiB.
const MOST_BYTES: usize = 2000 << 20;

/// One turn of [`Builder::repeat`].
type LoopBody<'a> = &'a dyn Fn(Value, &[Value]) -> (Option<Value>, Vec<Value>);

/// A tensor in the graph.
#[derive(Clone, Copy)]
pub struct Value(usize);

impl Value {
    fn name(self) -> String {
        format!("v{}", self.0)
    }
}

/// Lengths as [`Declaration::new`] takes them.
pub type Shape<'a> = &'a [Option<usize>];

#[derive(Default)]
pub struct Builder {
    /// Its nodes are those of the innermost loop that is being built.
    graph: RefCell<Graph>,
    values: Cell<usize>,
    bytes: Cell<usize>,
}

impl Builder {
    pub fn finish(self) -> Graph {
        Graph { name: "svmo".into(), ..self.graph.into_inner() }
    }

    fn new_value(&self) -> Value {
        Value(self.values.replace(self.values.get() + 1))
    }

    fn push(&self, operator: &str, inputs: Vec<String>, outputs: Vec<String>, attributes: Vec<Attribute>) {
        self.graph.borrow_mut().nodes.push(Node { operator: operator.into(), inputs, outputs, attributes });
    }

    /// Rows of single precision, as doubles.
    pub fn input(&self, name: &str, width: usize) -> Value {
        let value = self.new_value();
        self.graph.borrow_mut().inputs.push(Declaration::new(name, Element::Float, &[None, Some(width)]));
        self.push(
            "Cast",
            vec![name.into()],
            vec![value.name()],
            vec![Attribute::of_integer("to", Element::Double as i64)],
        );
        value
    }

    pub fn output(&self, name: &str, value: Value, element: Element, shape: Shape) {
        self.push("Identity", vec![value.name()], vec![name.into()], Vec::new());
        self.graph.borrow_mut().outputs.push(Declaration::new(name, element, shape));
    }

    pub fn apply(&self, operator: &str, inputs: &[Value]) -> Value {
        self.apply_with(operator, inputs, Vec::new())
    }

    pub fn apply_with(&self, operator: &str, inputs: &[Value], attributes: Vec<Attribute>) -> Value {
        let value = self.new_value();
        self.push(operator, inputs.iter().map(|input| input.name()).collect(), vec![value.name()], attributes);
        value
    }

    /// An operator whose second input is one number.
    pub fn with_number(&self, operator: &str, value: Value, number: f64) -> Value {
        self.apply(operator, &[value, self.number(number)])
    }

    pub fn along(&self, axis: i64, operator: &str, inputs: &[Value]) -> Value {
        self.apply_with(operator, inputs, vec![Attribute::of_integer("axis", axis)])
    }

    pub fn cast(&self, value: Value, element: Element) -> Value {
        self.apply_with("Cast", &[value], vec![Attribute::of_integer("to", element as i64)])
    }

    /// Along the last axis, which stays with length 1 if it is `kept`.
    pub fn sum(&self, value: Value, kept: bool) -> Value {
        self.apply_with("ReduceSum", &[value, self.list(&[-1])], vec![Attribute::of_integer("keepdims", kept.into())])
    }

    /// Each row's greatest, as a column.
    pub fn greatest(&self, value: Value) -> Value {
        self.apply_with("ReduceMax", &[value], vec![Attribute::of_integers("axes", &[1])])
    }

    /// 1 where the `comparison` with the `number` holds, and else 0.
    pub fn indicator(&self, comparison: &str, value: Value, number: f64) -> Value {
        self.cast(self.with_number(comparison, value, number), Element::Double)
    }

    fn constant(&self, element: Element, shape: &[usize], tensor: Tensor) -> Value {
        let value = self.new_value();
        let shape = shape.iter().map(|&length| length as i64).collect();
        self.graph.borrow_mut().initializers.push(Tensor {
            name: value.name(),
            element: element as i32,
            shape,
            ..tensor
        });
        value
    }

    /// Fails if the graph has no room for a table of so many `numbers`.
    pub fn admit(&self, numbers: usize) -> Result<()> {
        let bytes = self.bytes.get().saturating_add(numbers.saturating_mul(size_of::<f64>()));
        ensure!(
            bytes <= MOST_BYTES,
            CannotExport,
            "an ONNX file holds 2 GiB, and this model's tables need {} MiB",
            bytes >> 20
        );
        Ok(())
    }

    pub fn table<D: Dimension>(&self, table: ArrayView<f64, D>) -> Result<Value> {
        self.numbers(table.shape(), &mut table.iter().copied())
    }

    fn numbers(&self, shape: &[usize], numbers: &mut dyn ExactSizeIterator<Item = f64>) -> Result<Value> {
        self.admit(numbers.len())?;
        let mut bytes = memory::with_capacity(numbers.len() * size_of::<f64>(), "the ONNX graph")?;
        bytes.extend(numbers.flat_map(f64::to_le_bytes));
        self.bytes.set(self.bytes.get() + bytes.len());
        Ok(self.constant(Element::Double, shape, Tensor { bytes, ..Tensor::default() }))
    }

    pub fn number(&self, number: f64) -> Value {
        self.constant(Element::Double, &[], Tensor { bytes: number.to_le_bytes().into(), ..Tensor::default() })
    }

    pub fn integers(&self, shape: &[usize], integers: &[i64]) -> Value {
        let bytes = integers.iter().flat_map(|integer| integer.to_le_bytes()).collect();
        self.constant(Element::Int64, shape, Tensor { bytes, ..Tensor::default() })
    }

    pub fn list(&self, integers: &[i64]) -> Value {
        self.integers(&[integers.len()], integers)
    }

    pub fn texts(&self, texts: Vec<String>) -> Value {
        self.constant(Element::Text, &[texts.len()], Tensor { texts, ..Tensor::default() })
    }

    /// Up to `times` turns of a `body`, which is given the turn's number and the `carried` doubles.
    ///
    /// It returns whether to go on, if it may stop early; then the new carried values; and then one more for each shape in
    /// `stacked`. The result is the last carried values, and then the others with the turns as their first axis.
    pub fn repeat(&self, times: Value, carried: &[(Value, Shape)], stacked: &[Shape], body: LoopBody) -> Vec<Value> {
        let declare = |value: Value, element: Element, shape: Shape| Declaration::new(&value.name(), element, shape);
        let outer = std::mem::take(&mut self.graph.borrow_mut().nodes);
        let (turn, goes_on) = (self.new_value(), self.new_value());
        let before = Vec::from_iter(carried.iter().map(|_| self.new_value()));
        let shapes = || carried.iter().map(|own| own.1).chain(stacked.iter().copied());
        let mut inputs = vec![declare(turn, Element::Int64, &[]), declare(goes_on, Element::Bool, &[])];
        inputs.extend(before.iter().zip(shapes()).map(|(&value, shape)| declare(value, Element::Double, shape)));

        let (will_go_on, after) = body(turn, &before);
        let mut outputs = vec![declare(self.apply("Identity", &[will_go_on.unwrap_or(goes_on)]), Element::Bool, &[])];
        outputs.extend(after.iter().zip(shapes()).map(|(&value, shape)| declare(value, Element::Double, shape)));
        let nodes = std::mem::replace(&mut self.graph.borrow_mut().nodes, outer);
        let body = Graph { nodes, name: format!("loop-{}", turn.name()), inputs, outputs, initializers: Vec::new() };

        let begins = self.constant(Element::Bool, &[], Tensor { bytes: vec![1], ..Tensor::default() });
        let inputs = [times, begins].into_iter().chain(carried.iter().map(|own| own.0)).map(Value::name).collect();
        let results = Vec::from_iter(after.iter().map(|_| self.new_value()));
        self.push(
            "Loop",
            inputs,
            results.iter().map(|result| result.name()).collect(),
            vec![Attribute::of_graph("body", body)],
        );
        results
    }
}
