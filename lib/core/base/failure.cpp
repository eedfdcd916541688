#include "core/base/failure.h"

#include <filesystem>
#include <new>

namespace ssao {

std::optional<Failure> catchFailure(const std::function<void()>& work) {
  try {
    work();
    return std::nullopt;
  } catch (const SceneError& error) {
    return Failure{FailureKind::Scene, error.what()};
  } catch (const UsageError& error) {
    return Failure{FailureKind::Usage, error.what()};
  } catch (const FileError& error) {
    return Failure{FailureKind::File, error.what()};
  } catch (const std::filesystem::filesystem_error& error) {
    return Failure{FailureKind::File, error.what()};
  } catch (const DeviceError& error) {
    return Failure{FailureKind::Device, error.what()};
  } catch (const std::bad_alloc&) {
    return Failure{FailureKind::Device,
                   "out of memory; lower --size or --supersample, or allow more memory (ulimit -v, or the "
                   "container's limit)"};
  }
}

void rethrow(const Failure& failure) {
  if (failure.kind == FailureKind::Scene) throw SceneError(failure.message);
  if (failure.kind == FailureKind::Usage) throw UsageError(failure.message);
  if (failure.kind == FailureKind::File) throw FileError(failure.message);
  throw DeviceError(failure.message);
}

}  // namespace ssao
