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

  /// A copy of a Memo starts out empty, because its owner is usually copied in order to be changed.
  Memo(const Memo& /*other*/) {}
  Memo& operator=(const Memo&) = delete;

  /// Returns the value stored for `key`, or calls `compute` and stores its result if there is none yet.
  /// `compute` may itself call get() with other keys.
  template <typename Compute>
  auto get(const std::string& key, const Compute& compute) const {
    using Value = decltype(compute());
    {
      const std::scoped_lock lock(mutex_);
      if (const auto found = values_.find(key); found != values_.end())
        return std::any_cast<Value>(found->second);
    }
    Value value = compute();  // No lock may be held here, because `compute` can run parallel loops.
    const std::scoped_lock lock(mutex_);
    // If another thread was quicker, its value is the one that everybody gets.
    return std::any_cast<Value>(values_.emplace(key, std::move(value)).first->second);
  }

 private:
  mutable std::mutex mutex_;
  mutable std::map<std::string, std::any> values_;
};

}  // namespace ssao
