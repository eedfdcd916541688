// A thread-safe cache for values that are derived from an object which never changes.
#pragma once

#include <any>
#include <map>
#include <mutex>
#include <string>

namespace ssao {

class Memo {
 public:
  Memo() = default;
  ~Memo() = default;

  /// A copy starts out empty, since its owner is copied in order to be changed.
  Memo(const Memo& /*other*/) {}
  Memo& operator=(const Memo&) = delete;

  /// Returns what `compute` gave for this key, and calls it only the first time. `compute` may use other
  /// keys.
  template <typename Compute>
  auto get(const std::string& key, const Compute& compute) const {
    using Value = decltype(compute());
    {
      const std::scoped_lock lock(mutex_);
      if (const auto found = values_.find(key); found != values_.end())
        return std::any_cast<Value>(found->second);
    }
    Value value = compute();  // It runs parallel loops, during which no lock may be held.
    const std::scoped_lock lock(mutex_);
    values_.emplace(key, value);
    return value;
  }

 private:
  mutable std::mutex mutex_;
  mutable std::map<std::string, std::any> values_;
};

}  // namespace ssao
