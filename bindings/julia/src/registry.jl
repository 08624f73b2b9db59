# What the installed library offers.

function method_info(name::Word)
    task, summary = outputs(Raw.svmo_method_info, (Cint, Cstring), string(name))
    (name = string(name), task = task_name(task), summary = unsafe_string(summary))
end

"The name, task and summary of every method."
methods() = map(method_info, read_names(Raw.svmo_method_names))

"The name, default, range and help of each of a method's parameters."
function parameters(method::Word = "c-svc")
    map(read_names(Raw.svmo_parameter_names, string(method))) do name
        texts = outputs(Raw.svmo_parameter_info, (Cstring, Cstring, Cstring), string(method), name, C_NULL)
        default, range, help = map(text -> text == C_NULL ? nothing : unsafe_string(text), texts)
        (; name = as_symbol(name), default, range, help)
    end
end
