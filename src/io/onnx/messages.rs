//! The few messages of ONNX's protocol buffers that a graph of ours needs, with their field numbers in `onnx.proto`.

use prost::Message;

/// The values of `TensorProto.DataType`.
#[derive(Clone, Copy)]
pub enum Element {
    Float = 1,
    Int64 = 7,
    Text = 8,
    Bool = 9,
    Double = 11,
}

#[derive(Message)]
pub struct Model {
    #[prost(int64, tag = 1)]
    pub ir_version: i64,
    #[prost(string, tag = 2)]
    pub producer_name: String,
    #[prost(string, tag = 3)]
    pub producer_version: String,
    #[prost(message, required, tag = 7)]
    pub graph: Graph,
    #[prost(message, required, tag = 8)]
    pub opset_import: OperatorSet,
    #[prost(message, repeated, tag = 14)]
    pub metadata: Vec<Entry>,
}

#[derive(Message)]
pub struct OperatorSet {
    #[prost(int64, tag = 2)]
    pub version: i64,
}

#[derive(Message)]
pub struct Entry {
    #[prost(string, tag = 1)]
    pub key: String,
    #[prost(string, tag = 2)]
    pub value: String,
}

#[derive(Message)]
pub struct Graph {
    #[prost(message, repeated, tag = 1)]
    pub nodes: Vec<Node>,
    #[prost(string, tag = 2)]
    pub name: String,
    #[prost(message, repeated, tag = 5)]
    pub initializers: Vec<Tensor>,
    #[prost(message, repeated, tag = 11)]
    pub inputs: Vec<Declaration>,
    #[prost(message, repeated, tag = 12)]
    pub outputs: Vec<Declaration>,
}

#[derive(Message)]
pub struct Node {
    #[prost(string, repeated, tag = 1)]
    pub inputs: Vec<String>,
    #[prost(string, repeated, tag = 2)]
    pub outputs: Vec<String>,
    #[prost(string, tag = 4)]
    pub operator: String,
    #[prost(message, repeated, tag = 5)]
    pub attributes: Vec<Attribute>,
}

#[derive(Message)]
pub struct Attribute {
    #[prost(string, tag = 1)]
    name: String,
    #[prost(int64, optional, tag = 3)]
    integer: Option<i64>,
    #[prost(message, optional, tag = 6)]
    graph: Option<Graph>,
    #[prost(int64, repeated, packed = "false", tag = 8)]
    integers: Vec<i64>,
    /// Which of those three it is.
    #[prost(int32, tag = 20)]
    kind: i32,
}

impl Attribute {
    pub fn of_integer(name: &str, integer: i64) -> Self {
        Self { name: name.into(), integer: Some(integer), kind: 2, ..Self::default() }
    }

    pub fn of_graph(name: &str, graph: Graph) -> Self {
        Self { name: name.into(), graph: Some(graph), kind: 5, ..Self::default() }
    }

    pub fn of_integers(name: &str, integers: &[i64]) -> Self {
        Self { name: name.into(), integers: integers.into(), kind: 7, ..Self::default() }
    }
}

#[derive(Message)]
pub struct Tensor {
    #[prost(int64, repeated, packed = "false", tag = 1)]
    pub shape: Vec<i64>,
    #[prost(int32, tag = 2)]
    pub element: i32,
    #[prost(string, repeated, tag = 6)]
    pub texts: Vec<String>,
    #[prost(string, tag = 8)]
    pub name: String,
    /// Little-endian.
    #[prost(bytes = "vec", tag = 9)]
    pub bytes: Vec<u8>,
}

/// A `ValueInfoProto`.
#[derive(Message)]
pub struct Declaration {
    #[prost(string, tag = 1)]
    name: String,
    #[prost(message, required, tag = 2)]
    kind: Type,
}

#[derive(Message)]
struct Type {
    #[prost(message, required, tag = 1)]
    tensor: TensorType,
}

#[derive(Message)]
struct TensorType {
    #[prost(int32, tag = 1)]
    element: i32,
    #[prost(message, required, tag = 2)]
    shape: Shape,
}

#[derive(Message)]
struct Shape {
    #[prost(message, repeated, tag = 1)]
    lengths: Vec<Length>,
}

#[derive(Message)]
struct Length {
    #[prost(int64, optional, tag = 1)]
    fixed: Option<i64>,
    #[prost(string, optional, tag = 2)]
    name: Option<String>,
}

impl Declaration {
    /// A length of `None` is the number of rows.
    pub fn new(name: &str, element: Element, shape: &[Option<usize>]) -> Self {
        let length = |fixed: &Option<usize>| Length {
            fixed: fixed.map(|fixed| fixed as i64),
            name: fixed.is_none().then(|| "rows".into()),
        };
        let shape = Shape { lengths: shape.iter().map(length).collect() };
        Self { name: name.into(), kind: Type { tensor: TensorType { element: element as i32, shape } } }
    }
}
