#include "python/extension/python_host.hpp"

#include <cerrno>
#include <utility>

#include "python/extension/arrow_rows.hpp"

namespace flyby::python {
namespace {

using namespace std::chrono_literals;

/// A Python object that any thread may copy or drop, without the GIL.
using Shared = std::shared_ptr<py::object>;

Shared share(py::object object) {
  return {new py::object(std::move(object)), [](py::object* held) {
            const py::gil_scoped_acquire gil;
            delete held;
          }};
}

template <class Action>
auto in_python(const Action& action) {
  const py::gil_scoped_acquire gil;
  try {
    return action();
  } catch (const py::error_already_set& error) {
    const py::tuple cause = py::module_::import("flyby._errors").attr("describe")(error.value());
    throw Error(static_cast<Error::Kind>(cause[0].cast<int>()), cause[1].cast<std::string>());
  }
}

template <class Structure>
void move_out_of(const py::object& capsule, const char* name, Structure* into) {
  auto* from = static_cast<Structure*>(PyCapsule_GetPointer(capsule.ptr(), name));
  if (from == nullptr) throw py::error_already_set();
  *into = *from;
  from->release = nullptr;
}

template <class Structure>
py::capsule make_capsule(const char* name) {
  return py::capsule(new Structure{}, name, [](PyObject* capsule) {
    const std::unique_ptr<Structure> structure(
        static_cast<Structure*>(PyCapsule_GetPointer(capsule, PyCapsule_GetName(capsule))));
    if (structure->release != nullptr) structure->release(structure.get());
  });
}

/// A stream of the batches of a flyby._tables.Table. Arrow's own would put Python's whole traceback
/// into the message of an error.
struct BatchStream {
  Shared table, batches;
  std::string error;

  static BatchStream& of(ArrowArrayStream* stream) {
    return *static_cast<BatchStream*>(stream->private_data);
  }

  template <class Action>
  int attempt(const Action& action) {
    try {
      in_python(action);
      return 0;
    } catch (const std::exception& failure) {
      error = failure.what();
      return EINVAL;
    }
  }

  static int get_schema(ArrowArrayStream* stream, ArrowSchema* schema) {
    return of(stream).attempt([&] {
      const py::tuple opened = of(stream).table->attr("open")();
      of(stream).batches = share(opened[1]);
      move_out_of(opened[0].attr("__arrow_c_schema__")(), "arrow_schema", schema);
    });
  }

  static int get_next(ArrowArrayStream* stream, ArrowArray* array) {
    array->release = nullptr;
    return of(stream).attempt([&] {
      const auto batch = py::reinterpret_steal<py::object>(PyIter_Next(of(stream).batches->ptr()));
      if (PyErr_Occurred() != nullptr) throw py::error_already_set();
      if (batch) move_out_of(py::tuple(batch.attr("__arrow_c_array__")())[1], "arrow_array", array);
    });
  }

  static ArrowArrayStream make(Shared table) {
    return {get_schema, get_next, [](ArrowArrayStream* stream) { return of(stream).error.c_str(); },
            [](ArrowArrayStream* stream) {
              delete &of(stream);
              stream->release = nullptr;
            },
            new BatchStream{std::move(table)}};
  }
};

/// Hands rows to a flyby._host.Rows, a batch at a time. There is always one, if only for its
/// schema.
class BatchedRows final : public command::Host::Rows {
 public:
  explicit BatchedRows(Shared receiver) : receiver_(std::move(receiver)) {}

  void start(const RowLayout& layout) override {
    layout_ = layout;
    rows_ = std::make_shared<ArrowRows>(layout_);
  }

  void add(std::span<const Cell> row) override {
    if (rows_->full()) send();
    rows_->add(row);
  }

  void commit() override {
    send();
    in_python([&] { receiver_->attr("commit")(); });
  }

 private:
  void send() {
    const auto rows = std::exchange(rows_, std::make_shared<ArrowRows>(layout_));
    in_python([&] {
      const py::capsule schema = make_capsule<ArrowSchema>("arrow_schema");
      const py::capsule array = make_capsule<ArrowArray>("arrow_array");
      ArrowRows::share(rows, *schema.get_pointer<ArrowSchema>(), *array.get_pointer<ArrowArray>());
      receiver_->attr("add")(schema, array);
    });
  }

  Shared receiver_;
  RowLayout layout_;
  std::shared_ptr<ArrowRows> rows_;
};

}  // namespace

py::str readable(std::string_view text) {
  return py::bytes(text.data(), text.size()).attr("decode")("utf-8", "backslashreplace");
}

std::optional<ArrowTable> PythonHost::find_table(const std::filesystem::path& name) {
  return in_python([&]() -> std::optional<ArrowTable> {
    const py::object found = host_.attr("find_table")(py::bytes(name.native()));
    if (found.is_none()) return std::nullopt;
    ArrowTable table{
        [held = share(found)](ArrowArrayStream& stream) { stream = BatchStream::make(held); }};
    if (!found.attr("rows").is_none()) table.rows = found.attr("rows").cast<std::uint64_t>();
    return table;
  });
}

std::optional<Source> PythonHost::find_source(std::string_view operand) {
  return in_python([&] {
    const py::object found = host_.attr("find_source")(py::bytes(operand.data(), operand.size()));
    return found.is_none() ? std::nullopt : std::optional(found.cast<Source>());
  });
}

std::unique_ptr<command::Host::Rows> PythonHost::take_rows(const command::Arguments& arguments) {
  return in_python([&]() -> std::unique_ptr<Rows> {
    py::dict flags;
    for (const auto& [flag, value] : arguments.flags) flags[flag.c_str()] = py::bytes(value);
    const py::object receiver = host_.attr("take_rows")(flags);
    return receiver.is_none() ? nullptr : std::make_unique<BatchedRows>(share(receiver));
  });
}

void PythonHost::loaded(const LoadSummary& summary) {
  in_python([&] {
    py::dict skipped;
    for (const auto& [reason, count] : summary.skipped) skipped[reason.c_str()] = count;
    host_.attr("loaded")(summary.added, skipped);
  });
}

command::Console::Listener PythonHost::listener() {
  return {[this](std::string_view level, std::string_view message) {
            in_python([&] { host_.attr("message")(readable(level), readable(message)); });
          },
          [this](std::string_view stage, double fraction) {
            const auto now = std::chrono::steady_clock::now();
            if (now < next_progress_ && fraction < 1) return;
            next_progress_ = now + 100ms;
            in_python([&] { host_.attr("progress")(readable(stage), fraction); });
          }};
}

}  // namespace flyby::python
