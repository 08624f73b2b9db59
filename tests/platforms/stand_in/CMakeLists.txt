# A client for a platform whose SDK is missing.
cmake_minimum_required(VERSION 3.21)
project(client C)
find_package(svmo REQUIRED)
add_executable(client client.c)
target_link_libraries(client PRIVATE ${LIBRARY})
