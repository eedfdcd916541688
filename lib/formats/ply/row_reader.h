// Reads the data of a PLY file row by row, whether it is text or binary.
#pragma once

#include <fmt/format.h>

#include <span>

#include "formats/common/binary.h"
#include "formats/common/word_reader.h"
#include "formats/format.h"
#include "formats/ply/header.h"

namespace ssao::ply {

/// Reads the rows of each element in turn, with every value as a double. Its errors are ReadErrors.
class RowReader {
 public:
  RowReader(std::string_view bytes, const Header& header)
      : bytes_(bytes), position_(header.size), storage_(header.storage), words_(bytes, header.size) {}

  /// Starts on the next element. It throws if the file is too short for the element's declared row count, so
  /// that no memory is allocated for a false count.
  void begin(const Element& element) {
    element_ = &element;
    starts_.resize(element.properties.size() + 1);
    std::size_t minRowBytes = 0;
    for (const Property& property : element.properties)
      minRowBytes += storage_ == Storage::Text ? 1 : sizeOf(property.countType.value_or(property.type));
    if (minRowBytes > 0 && element.count > (bytes_.size() - position_) / minRowBytes) failCutShort();
  }

  /// Reads the next row of the current element.
  void next() {
    if (storage_ == Storage::LittleEndian) return readRow<Storage::LittleEndian>();
    if (storage_ == Storage::BigEndian) return readRow<Storage::BigEndian>();
    readRow<Storage::Text>();
  }

  /// Returns the value of a scalar property in the current row.
  [[nodiscard]] double value(std::size_t property) const { return values_[starts_[property]]; }
  /// Returns the values of a property in the current row. A scalar property gives one value.
  [[nodiscard]] std::span<const double> list(std::size_t property) const {
    return {values_.data() + starts_[property], values_.data() + starts_[property + 1]};
  }

  /// Returns the unread bytes of a little-endian file, or "" for other files. A caller that decodes an
  /// element from them directly must then skip() the bytes that it used.
  [[nodiscard]] std::string_view littleEndianBytes() const {
    return storage_ == Storage::LittleEndian ? bytes_.substr(position_) : "";
  }
  void skip(std::size_t count) { position_ += count; }

  /// Throws a ReadError, with the line number if the file is text.
  [[noreturn]] void fail(const std::string& cause) const {
    if (storage_ == Storage::Text) words_.fail(cause);
    throw ReadError{cause};
  }

 private:
  [[noreturn]] void failCutShort() const {
    throw ReadError{fmt::format("the file is cut short: it has no room for its {} rows of '{}'",
                                element_->count, element_->name)};
  }

  template <Storage kStorage, typename T>
  double take() {
    if (bytes_.size() - position_ < sizeof(T)) failCutShort();
    const char* at = bytes_.data() + std::exchange(position_, position_ + sizeof(T));
    return static_cast<double>(kStorage == Storage::BigEndian ? loadBigEndian<T>(at)
                                                              : loadLittleEndian<T>(at));
  }

  template <Storage kStorage>
  double take(Type type) {
    if (kStorage == Storage::Text) return words_.number();
    return withType(type, [this]<typename T>(T) { return this->take<kStorage, T>(); });
  }

  template <Storage kStorage>
  void readRow() {
    values_.clear();
    std::size_t* start = starts_.data();
    for (const Property& property : element_->properties) {
      const double count = property.countType ? take<kStorage>(*property.countType) : 1;
      if (!(count >= 0 && count <= static_cast<double>(bytes_.size())))
        fail("the length of a list is out of range");
      for (auto left = static_cast<std::size_t>(count); left > 0; --left)
        values_.push_back(take<kStorage>(property.type));
      *++start = values_.size();
    }
  }

  std::string_view bytes_;
  std::size_t position_;
  Storage storage_;
  WordReader words_;
  const Element* element_ = nullptr;
  std::vector<double> values_;       ///< All values of the current row.
  std::vector<std::size_t> starts_;  ///< Where each property starts in values_, followed by the end.
};

}  // namespace ssao::ply
